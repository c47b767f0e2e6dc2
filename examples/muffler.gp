# The muffler's spectrum beside the plane-wave formula, as results/muffler.png:
#
#   palwave spectrum examples/muffler.ini
#   gnuplot examples/muffler.gp
load 'results/style.gp'
name = 'results/muffler'; format = 'png'
m = 4.0; length = 0.5; speed = 343.0; cross_mode = speed / 0.2
plane_waves(f) = 10 * log10(1 + (m - 1 / m)**2 * sin(2 * pi * f / speed * length)**2 / 4)

eval figure(format, 6, 3.4)
set samples 600
set autoscale xfix
set xlabel 'frequency in Hz'
set ylabel 'transmission loss in dB'
set key top left Left reverse
set arrow from cross_mode, graph 0 to cross_mode, graph 1 nohead dt 3 lc rgb grey
set label "the chamber's first\neven cross mode" at cross_mode, graph 0.92 right offset -1, 0 tc rgb grey
plot 'results/spectrum.csv' using 'frequency':(-10 * log10(column('transmitted_power'))) \
    with lines lw 1.4 lc rgb blue title 'palwave', \
  plane_waves(x) with lines dt 2 lc rgb red title 'plane waves alone'
