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
THIRD = """
__init__ chain check/__init__ check/parts check/probe check/walks display engines/__init__
engines/cpu/__init__ engines/cpu/bus_viper engines/cpu/lines_viper engines/cpu/planes engines/cpu/pulses_viper
engines/cpu/scan engines/dma/__init__ engines/dma/i2s engines/dma/lcd_cam engines/dma/ring engines/dma/scan
engines/dma/self_test engines/dma/setup engines/dma/viper engines/pio/__init__ engines/pio/on_rp2/__init__
engines/pio/on_rp2/loop engines/pio/on_rp2/setup engines/pio/on_rp2/viper engines/pio/on_rp2pio
engines/pio/scan/__init__ engines/pio/scan/bursts_setup engines/pio/scan/planes_setup engines/pio/scan/setup
engines/pio/setup engines/setup engines/spi engines/unattended fm6126a matrix/__init__ matrix/canvas
matrix/currents matrix/dark matrix/fonts/__init__ matrix/fonts/ascii_3x5 matrix/fonts/ascii_5x7
matrix/fonts/ascii_8x8 matrix/fonts/draw_viper matrix/fonts/large matrix/fonts/large_viper
matrix/fonts/latin_3x5 matrix/fonts/latin_5x7 matrix/fonts/latin_8x8 matrix/fonts/writer matrix/foreign
matrix/frame_file matrix/framebuffer matrix/layout/__init__ matrix/layout/hub75 matrix/layout/setup
matrix/paint/__init__ matrix/paint/built_ins matrix/paint/layers matrix/paint/pairs_viper matrix/paint/plain
matrix/paint/setup matrix/paint/strips matrix/paint/viper matrix/paint/words matrix/paint/words_viper
matrix/setup matrix/static matrix/tone pixels player port/__init__ port/gpio port/lease port/pins port/pwm
port/reset_guard port/runtime port/setup port/spelling port/timer port/udp port/validate receiver/__init__
receiver/ddp receiver/frames receiver/sacn rows scan/__init__ scan/plan scan/setup segments setup tlc5928x
tlc59482/__init__ tlc59482/commands tlc59482/copy_viper tlc59482/gsclk tlc59482/gsclk_viper tlc59482/readings
tlc59482/setup wiring
"""
# Its files on an RP2040, with their sizes.
_THIRD_FLASHED = """
__init__:585 _core:7523 _guard:692 _matrix_setup:13157 _paint:5625 _pairs:2383 _pio:2024 _pio_scan:2148
_pio_scan_setup:5324 _pio_setup:5303 _setup:5444 check/__init__:2705 check/parts:573 check/probe:2724
check/walks:961 display:2624 engines/cpu/__init__:1157 engines/cpu/bus_viper:3041 engines/cpu/lines_viper:1745
engines/cpu/planes:3158 engines/cpu/pulses_viper:1267 engines/cpu/scan:3426 engines/dma/__init__:1456
engines/dma/i2s:987 engines/dma/lcd_cam:1198 engines/dma/ring:1315 engines/dma/scan:1833
engines/dma/self_test:1806 engines/dma/setup:4893 engines/dma/viper:2596 engines/pio/on_rp2pio:2745
engines/spi:3220 fm6126a:153 matrix/__init__:9555 matrix/currents:1021 matrix/dark:771
matrix/fonts/__init__:1943 matrix/fonts/ascii_3x5:1640 matrix/fonts/ascii_5x7:3900 matrix/fonts/ascii_8x8:7059
matrix/fonts/draw_viper:3630 matrix/fonts/large:1245 matrix/fonts/large_viper:1275 matrix/fonts/latin_3x5:868
matrix/fonts/latin_5x7:3400 matrix/fonts/latin_8x8:5826 matrix/fonts/writer:961 matrix/foreign:715
matrix/frame_file:2972 matrix/framebuffer:3882 matrix/layout/__init__:55 matrix/layout/hub75:1644
matrix/paint/built_ins:3497 matrix/paint/layers:297 matrix/paint/plain:2187 matrix/paint/strips:2347
matrix/paint/words:846 matrix/paint/words_viper:2050 matrix/static:823 pixels:1803 player:1171 port/gpio:852
port/pwm:1075 port/spelling:348 port/timer:1079 port/udp:1579 receiver/__init__:2101 receiver/ddp:1761
receiver/frames:457 receiver/sacn:2457 rows:139 segments:2248 tlc5928x:2173 tlc59482/__init__:6435
tlc59482/copy_viper:1617 tlc59482/gsclk_viper:1868 tlc59482/readings:1163 tlc59482/setup:2084 wiring:1119
"""
THIRD_FLASHED = {name: int(size) for name, size in (it.split(":") for it in _THIRD_FLASHED.split())}
