"""`picture`, `folder`, `video` and `text` make frames; `frame_file` writes them."""
