# Draws from the data beside it. Run: gnuplot bench.gp
load 'style.gp'
name = 'bench'; format = 'png'
k0 = 20
stats 'growth.csv' using (column('k') == k0 ? column('seconds') : NaN) name 'time' nooutput
stats 'growth.csv' using (column('k') == k0 ? column('megabytes') : NaN) name 'room' nooutput
place(case) = sum [j = 1:4] (word('peanut_k30 peanut_k100 kite_k20 gaussian_k40', j) eq case ? j - 1 : 0)
solvers = 'palwave ngsolve nystrom'; array colour[3] = [blue, red, green]
eval figure(format, 10.5, 3.7)
set multiplot
set logscale y; set grid ytics lt 1 lw 0.6 lc rgb '#DDDDDD'

eval panel(0.07, 0.35, 0.26, 0.9)
set title '(a) time to eight digits'; set ylabel 'seconds'
set xrange [-0.6:3.6]; set yrange [0.003:5]; set boxwidth 0.25
set xtics ("peanut\n30" 0, "peanut\n100" 1, "kite\n20" 2, "medium\n40" 3) scale 0
eval legend(0.21, 1); set key samplen 1 width 0
plot for [i = 1:3] 'times.csv' using (place(strcol('case')) + 0.27 * (i - 2)):(only('solver', word(solvers, i), 'seconds')) \
  with boxes fs solid lc rgb colour[i] title word(solvers, i)

set logscale x; set xrange [18:220]; set xtics (20, 30, 50, 100, 200) scale 0.6; set xlabel 'k'
set yrange [*:*]; set key at graph 0.04, 0.97 left top maxrows 2 samplen 2.5
eval panel(0.44, 0.67, 0.26, 0.9)
set title '(b) the peanut: time'
plot 'growth.csv' using 'k':'seconds' with linespoints pt 7 lc rgb blue title 'palwave', \
  time_min * (x / k0)**3 dt 2 lc rgb grey title 'k^3'
eval panel(0.76, 0.985, 0.26, 0.9)
set title '(c) the peanut: peak memory'; set ylabel 'megabytes'
plot 'growth.csv' using 'k':'megabytes' with linespoints pt 7 lc rgb blue title 'palwave', \
  room_min * (x / k0)**2 * log(x) / log(k0) dt 2 lc rgb grey title 'k^2 log k'
unset multiplot
unset output
