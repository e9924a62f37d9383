"""Join Wi-Fi, and show what xLights, FPP or LedFx sends by DDP. For MicroPython.

Put the network's name and its password on two lines of wifi.txt, and copy that to the board:
mpremote cp wifi.txt :
"""

from wiring import hardware

with hardware.matrix() as matrix:
    from tlc59 import Receiver  # after the matrix, which leaves a plain ESP32 more RAM for Wi-Fi

    def say(text: str) -> None:
        matrix.fill(0)
        matrix.text(text, 0, (matrix.height - 7) // 2, font="5x7")
        matrix.show()

    def join(name: str, password: str) -> str:
        import network

        wlan = network.WLAN(network.STA_IF)
        wlan.active(True)
        wlan.config(pm=wlan.PM_NONE)  # a dozing radio delivers frames in bunches
        wlan.connect(name, password)
        for _ in range(300):
            if wlan.isconnected():
                return str(wlan.ifconfig()[0])
            matrix.refresh(0.1)
        raise OSError("could not join %s; check wifi.txt" % name)

    say("WiFi")
    try:
        with open("wifi.txt") as file:
            name, password = file.readline().rstrip("\r\n"), file.readline().rstrip("\r\n")
    except OSError:
        print("There is no wifi.txt, so no network is joined.")
        say("DDP")
    else:
        address = join(name, password)
        print("Send DDP to", address)
        say(address[address.rfind(".") :])  # until the first frame

    with Receiver(matrix, "ddp") as receiver:
        while True:
            receiver.poll()
            matrix.refresh(0.002)
