# Draws from the data beside it. Run: gnuplot bench.gp
load 'style.gp'
name = 'bench'; format = 'png'
k0 = 400
stats 'growth.csv' using (column('k') == k0 ? column('seconds') : NaN) name 'time' nooutput
stats 'growth.csv' using (column('k') == k0 ? column('megabytes') - column('megabytes_at_start') : NaN) name 'room' nooutput
cases = 'peanut_k30 peanut_k100 peanut_k400 kite_k20 lshape_k20 gaussian_k40 rods_100 wire_hz'
place(case) = (sum [j = 1:words(cases)] (word(cases, j) eq case ? j : 0)) - 1
bar(i, height) = strcol('solver') eq word('palwave ngsolve nystrom', i) && strcol('case') ne 'start' ? height : NaN
above_start = "column('megabytes') - column('megabytes_at_start')"
array colour[3] = [blue, red, green]; array solver[3] = ['palwave', 'NGSolve', 'boundary integrals']
eval figure(format, 10.5, 6.6)
set multiplot
set logscale y; set grid ytics lt 1 lw 0.6 lc rgb '#DDDDDD'; unset mytics

set xrange [-0.6:7.6]; set boxwidth 0.25
set xtics ("peanut\nk = 30" 0, "peanut\nk = 100" 1, "peanut\nk = 400" 2, "kite\nk = 20" 3, "L-shape\nk = 20" 4, \
  "medium\nk = 40" 5, "100\nrods" 6, "coated\nwire" 7) scale 0
eval panel(0.075, 0.64, 0.62, 0.945)
set title '(a) time to eight digits'; set ylabel 'seconds'; set yrange [0.001:*]
eval legend(0.36, 1); set key samplen 1
plot for [i = 1:3] 'times.csv' using (place(strcol('case')) + 0.27 * (i - 2)):(bar(i, column('seconds'))) \
  with boxes fs solid lc rgb colour[i] title solver[i]
eval panel(0.075, 0.64, 0.14, 0.465)
set title "(b) peak memory above the solver's start"; set ylabel 'megabytes'; set yrange [1:*]
plot for [i = 1:3] 'times.csv' using (place(strcol('case')) + 0.27 * (i - 2)):(bar(i, @above_start)) \
  with boxes fs solid lc rgb colour[i] notitle

set logscale x; set xrange [18:440]; set xtics (20, 50, 100, 200, 400) scale 0.6; set xlabel 'k'
set yrange [0.01:*]; set key at graph 0.04, 0.97 left top maxrows 2 samplen 2.5
eval panel(0.73, 0.98, 0.62, 0.945)
set title '(c) the peanut: time'; set ylabel 'seconds'
plot 'growth.csv' using 'k':'seconds' with linespoints pt 7 lc rgb blue title 'palwave', \
  time_min * (x / k0)**2 dt 2 lc rgb grey title 'k^2'
eval panel(0.73, 0.98, 0.14, 0.465)
set title '(d) the peanut: memory'; set ylabel 'megabytes above the start'; set yrange [1:*]
plot 'growth.csv' using 'k':(@above_start) with linespoints pt 7 lc rgb blue title 'palwave', \
  room_min * (x / k0)**2 dt 2 lc rgb grey title 'k^2'
unset multiplot
unset output
