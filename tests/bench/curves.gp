# Draws from the data beside it. Run: gnuplot curves.gp
load 'style.gp'
name = 'curves'; format = 'png'
cases = 'peanut_k30 peanut_k100 kite_k20 lshape_k20 gaussian_k40 rods_100 wire_hz'
array heading[7] = ['soft peanut, k = 30', 'soft peanut, k = 100', 'hard kite, k = 20', 'hard L-shape, k = 20', \
  'Gaussian medium, k = 40', '100 dielectric rods', 'coated wire, H_z']
array colour[3] = [blue, red, green]; array marker[3] = [7, 5, 9]
array solver[3] = ['palwave', 'NGSolve', 'boundary integrals']
run(c, i, wanted) = wanted && strcol('case') eq word(cases, c) && strcol('solver') eq word('palwave ngsolve nystrom', i) ? \
  column('seconds') : NaN
eval figure(format, 10.5, 5.8)
set multiplot
set logscale xy; unset mxtics; unset key
set xrange [1e-2:1e-13]; set xtics (1e-3, 1e-5, 1e-7, 1e-9, 1e-11); set format x '10^{%T}'; set xlabel 'true error'
set grid xtics ytics lt 1 lw 0.6 lc rgb '#DDDDDD'
do for [c = 1:words(cases)] {
  left = 0.07 + 0.24 * ((c - 1) % 4); bottom = c <= 4 ? 0.6 : 0.11
  eval panel(left, left + 0.188, bottom, bottom + 0.335)
  set title heading[c]; set ylabel (c % 4 == 1 ? 'seconds' : '')
  if (c == words(cases)) { set key at screen 0.76, 0.42 left top Left reverse spacing 1.5 }
  solvers = word(cases, c) eq 'gaussian_k40' ? 2 : 3
  plot for [i = 1:solvers] 'curves.csv' using 'error':(run(c, i, column('on_front') == 1)) \
      with linespoints pt marker[i] ps 0.7 lc rgb colour[i] title solver[i], \
    for [i = 1:solvers] '' using 'error':(run(c, i, 1)) with points pt marker[i] - 1 ps 0.7 lc rgb colour[i] notitle, \
    for [i = 1:2] '' using 'error':(run(c, i, column('digits') == 8)) with points pt 6 ps 1.7 lc rgb 'black' notitle, \
    keyentry with points pt 6 ps 1.7 lc rgb 'black' title 'asked for 10^{-8}', \
    keyentry with points pt 6 ps 0.7 lc rgb grey title 'beaten by another run'
}
unset multiplot
unset output
