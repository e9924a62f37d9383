"""The modules that each released version put in /lib/tlc59."""

FIRST = """
__init__ bus/__init__ bus/pins bus/pio bus/spi bus/viper chain check commands copy_viper gpio gsclk
gsclk_viper lease matrix/__init__ matrix/bursts matrix/cpu_bursts matrix/cpu_planes matrix/cpu_scan
matrix/font matrix/framebuffer matrix/kernels matrix/kernels_viper matrix/layout matrix/panel
matrix/pio_bursts matrix/pio_planes matrix/pio_scan matrix/scan matrix/scan_viper matrix/static matrix/tone
pins pio/__init__ pio/circuit pio/circuit_loop pio/micro pio/micro_loop pio/scans pio/send_viper pixels
player probe pwm reset_guard runtime tlc5928x tlc59482 validate wiring
"""
SECOND = """
__init__ bus/__init__ bus/lines_viper bus/pins bus/pio bus/pio_program bus/setup bus/spi bus/viper
check/__init__ check/parts check/probe check/readings check/walks matrix/__init__ matrix/canvas matrix/dark
matrix/fonts/__init__ matrix/fonts/ascii_3x5 matrix/fonts/ascii_5x7 matrix/fonts/ascii_8x8
matrix/fonts/draw_viper matrix/fonts/latin_3x5 matrix/fonts/latin_5x7 matrix/fonts/latin_8x8
matrix/framebuffer matrix/jobs matrix/layout matrix/paint matrix/paint_viper matrix/painter matrix/panel
matrix/setup matrix/tone pixels player port/__init__ port/gpio port/lease port/parallel/__init__
port/parallel/i2s port/parallel/lcd_cam port/parallel/ring port/pin_setup port/pins port/pio/__init__
port/pio/loop_rp2 port/pio/loop_rp2pio port/pio/machine_rp2 port/pio/on_rp2 port/pio/on_rp2pio
port/pio/program port/pio/send_viper port/pwm port/reset_guard port/runtime port/spelling port/ticks
port/timer port/udp port/validate protocol/__init__ protocol/chain protocol/commands protocol/copy_viper
protocol/darkness protocol/dimming protocol/grayscale protocol/gsclk protocol/gsclk_viper protocol/on_off
receiver/__init__ receiver/ddp receiver/frames receiver/sacn rows scan/__init__ scan/base scan/bursts
scan/cpu_bursts scan/cpu_planes scan/cpu_scan scan/dma_scan scan/dma_self_test scan/dma_timing
scan/dma_viper scan/engines scan/kernels scan/kernels_viper scan/loops scan/pio_bursts scan/pio_planes
scan/pio_programs scan/pio_scan scan/pio_timing scan/plan scan/planes scan/pulses scan/pulses_viper
scan/request scan/row_setup scan/scanner scan/select scan/static scan/unattended tlc5928x tlc59482 wiring
"""
# The second version joined these for MicroPython, beside most of its modules.
SECOND_BUNDLES = """
_core _cpu_scan _guard _kernels _matrix_setup _pio _pio_scan _pio_scan_setup _pio_setup _send _setup
"""
