eval diverging
set cbrange [-2:2]; set cbtics 1; set cblabel 'Re U'
set size ratio -1
set xrange [0:shown + 0.4]; set yrange [0:pi]
set xlabel 'x'; set ylabel 'y'
set ytics ('0' 0, 'π' pi)
set border 2 front
unset key
set style arrow 1 nohead front lw 2 lc rgb 'black'
do for [format in formats] {
  eval figure(format, 7.2, 4.2)
  set multiplot
  eval panel(0.08, 0.43, 0.14, 0.88)
  set title '(a) the semi-infinite guide Ω_∞'
  set xtics ('0' 0)
  unset colorbox
  set arrow 1 from 0, 0 to shown + 0.3, 0 arrowstyle 1
  set arrow 2 from 0, pi to shown + 0.3, pi arrowstyle 1
  set arrow 3 from shown + 0.05, pi / 2 to shown + 0.38, pi / 2 filled front lw 1.5
  set label 1 'U = g(y)' at -0.17, 0.2 * pi center rotate
  set label 2 'U = 0' at shown / 2, -0.13 center
  plot 'exact.csv' nonuniform matrix with image

  eval panel(0.52, 0.87, 0.14, 0.88)
  set title '(b) closed by a layer of thickness d'
  set xtics ('0' 0, 'L' L, 'L + d' L + d)
  set colorbox user origin 0.87, 0.14 size 0.02, 0.74
  set arrow 1 from 0, 0 to L + d, 0 arrowstyle 1
  set arrow 2 from 0, pi to L + d, pi arrowstyle 1
  unset arrow 3
  set object 1 rectangle from L, 0 to L + d, pi fc rgb layer_tint fs solid border lc rgb 'black'
  set label 1 'layer Ω_d' at L + d / 2, pi / 2 center rotate front
  set label 2 'Ω' at L / 2.0, -0.13 center
  plot 'computed.csv' nonuniform matrix with image
  unset object 1; unset label 1
  unset multiplot
}
unset output
