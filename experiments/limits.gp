eval sequential
set cbrange [-8:1]; set cbtics 2; set format cb '10^{%g}'
do for [format in formats] {
  eval figure(format, 11, 4.2)
  set multiplot
  eval plain_axis
  set logscale x; set xrange [0.045:0.66]; set xtics (0.06, 0.1, 0.17, 0.3, 0.5); unset mxtics
  set yrange [8:92]
  set ytics (); set for [r in '0.25 0.5 1 2 4 10'] ytics add (r atan(r + 0) * 180 / pi)
  set xlabel 'gap between obstacle and layer'; set ylabel 'σ_0 / σ_1'
  do for [i = 1:2] {
    shape = word('star ellipse', i)
    eval panel(0.29 * i - 0.225, 0.29 * i, 0.25, 0.9)
    set title i == 1 ? '(a) star in a larger star' : '(b) thin ellipse in a rectangle'
    if (i == 1) { unset colorbox; eval legend(0.32, 1) } \
    else { set colorbox user origin 0.59, 0.25 size 0.012, 0.65; unset key }
    plot 'errors.csv' using 'gap':(only('shape', shape, 'tilt')):(log10(column('pointwise'))) \
        with points pt 5 ps 3.2 lc palette notitle, \
      '' using 'gap':(only('shape', shape, 'critical_tilt')) with lines lw 2 lc rgb 'black' title 'critical tilt', \
      '' using 'gap':(safe * only('shape', shape, 'critical_tilt')) with lines lw 1.5 dt 2 lc rgb blue title 'warning', \
      '' using 'gap':(only('shape', shape, 'elliptic_tilt')) with lines lw 1.5 dt 3 lc rgb green title 'ellipticity is lost'
  }
  eval panel(0.73, 0.985, 0.25, 0.9)
  unset logscale x; unset colorbox
  eval error_axis
  set xrange [0:*]; set xtics autofreq; set yrange [*:*]; set ytics autofreq
  set title sprintf('(c) all runs, k = %g', k)
  set xlabel 'tilt / critical tilt'; set ylabel sprintf('largest error on the layer, N = %d', N)
  eval legend(0.86, 1)
  set arrow 1 from 1, graph 0 to 1, graph 1 nohead lw 2 lc rgb 'black'
  set arrow 2 from safe, graph 0 to safe, graph 1 nohead lw 1.5 dt 2 lc rgb blue
  plot 'errors.csv' using 'share':(only('shape', 'star', 'pointwise')) pt 7 ps 0.7 lc rgb red title 'star', \
    '' using 'share':(only('shape', 'ellipse', 'pointwise')) pt 4 ps 0.7 lc rgb blue title 'ellipse'
  unset arrow
  unset multiplot
}
unset output
