unset key
do for [format in formats] {
  eval figure(format, 10, 3.1)
  set multiplot
  set size ratio -1
  set xrange [-2.2:2.8]; set yrange [-1.6:1.6]; set xtics 1; set ytics 1
  set xlabel 'x'; set ylabel 'y'
  set label 1 'D' at -0.45, 0 center front
  set label 2 'Ω' at 0, 0.6 center front
  do for [i = 1:2] {
    set label 3 'layer' at 0, i == 1 ? -1.06 : -1.17 center front
    eval panel(0.37 * i - 0.31, 0.37 * i - 0.01, 0.17, 0.87)
    data = word('rectangle ellipse', i).'.csv'
    set title i == 1 ? '(a) rectangular layer, in four patches' : '(b) elliptical layer'
    plot data index 0 with filledcurves closed fc rgb layer_tint, \
      '' index 1 with filledcurves closed fc rgb domain_tint, \
      '' index 2 with filledcurves closed fc rgb obstacle_colour, \
      '' index 0:(i == 1 ? 3 : 2) with lines lc rgb 'black', \
      '' index 4 with lines lw 1.5 lc rgb red, \
      '' index 5 using 1:2 with points pt 7 ps 0.7 lc rgb red, \
      '' index 5 every ::0::0 using 1:2:3 with labels right offset -0.3, -1.7, \
      '' index 5 every ::1::1 using 1:2:3 with labels left offset 0.6, 0.2
  }
  unset label
  eval panel(0.81, 0.98, 0.17, 0.87)
  set size noratio
  set title '(c) compression of a ray'
  set xrange [0.6:rho + 0.08]; set yrange [0.6:6]
  set xtics ('R_1' 1, 'R_2' rho); set xlabel 'r'; set ylabel 'Re S / R_1'
  set object 1 rectangle from 1, graph 0 to rho, graph 1 behind fc rgb layer_tint fs solid noborder
  plot sample [0.6:1] x lw 1.5 lc rgb red, 'compression.csv' using 'r':'stretched' with lines lw 1.5 lc rgb red
  unset object 1
  unset multiplot
}
unset output
