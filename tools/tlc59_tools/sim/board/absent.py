"""What a board has and the simulator has not."""


class NotSimulated(NotImplementedError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not simulated")
