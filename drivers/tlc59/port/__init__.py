"""All that differs by runtime or microcontroller. It knows no bus and no chip."""
