x_of(i) = step * (i - (columns - 1) / 2.0); y_of(j) = step * (j - (rows - 1) / 2.0)
map_height = 3.7 * rows / columns < 4 ? 3.7 * rows / columns : 4
height = map_height + 4.45
do for [format in formats] {
  eval figure(format, 10, height)
  set multiplot
  eval plain_axis
  unset key
  set size ratio -1
  set xrange [x_of(-0.5):x_of(columns - 0.5)]; set yrange [y_of(-0.5):y_of(rows - 0.5)]
  set xtics 0.5; set ytics 0.5; set xlabel 'x'; set ylabel 'y'
  eval panel(0.07, 0.44, 4.05 / height, 1 - 0.4 / height)
  if (medium) {
    set title '(a) the index n(x)'
    eval sequential
    set cbrange [1:*]; set cbtics 1
    plot 'index.csv' nonuniform matrix with image, \
      'mesh.csv' index 2 with filledcurves closed fc rgb obstacle_colour, \
      '' index 0:2 with lines lc rgb 'black'
  } else {
    set title sprintf('(a) the mesh: %d elements', elements)
    plot 'mesh.csv' index 0 with filledcurves closed fc rgb layer_tint, \
      '' index 1 with filledcurves closed fc rgb domain_tint, \
      '' index 2 with filledcurves closed fc rgb obstacle_colour, \
      '' index 3 with lines lw 0.5 lc rgb '#555555', '' index 0:2 with lines lc rgb 'black'
  }

  eval panel(0.56, 0.93, 4.05 / height, 1 - 0.4 / height)
  set title '(b) Re u in Ω and Re v in the layer, N = 15'
  eval diverging
  set cbrange [-top:top]; set cbtics 0.5
  plot 'field.csv' nonuniform matrix with image, \
    'mesh.csv' index 2 with filledcurves closed fc rgb obstacle_colour, \
    '' index 0:2 with lines lc rgb 'black'

  set size noratio
  eval panel(0.08, 0.32, 1.02 / height, 3.05 / height)
  set title '(c) error against N'
  eval error_axis
  set xrange [*:*]; set yrange [1e-14:1]; set xtics autofreq; set ytics 1e-14, 100
  set xlabel 'degree N in the layer'; set ylabel 'largest error in Ω'
  eval legend(0.2, 2)
  plot 'errors.csv' using 'N':(column('self') > 0 ? column('self') : NaN) with linespoints pt 7 ps 0.7 lc rgb blue title 'against N = 35', \
    '' using 'N':'independent' with linespoints pt 4 ps 1.2 dt 2 lc rgb red title 'against an independent solution'

  eval plain_axis
  set yrange [-1.05 * top:1.05 * top]; set ylabel 'Re u, Re v'; set xtics 1
  do for [i = 1:2] {
    axis = word('x y', i); low = value(axis.'_low'); high = value(axis.'_high')
    eval panel(0.08 + 0.33 * i, 0.32 + 0.335 * i, 1.02 / height, 3.05 / height)
    set title sprintf('(%s) along the %s axis', word('d e', i), axis)
    set xrange [rho * low:rho * high]; set xlabel axis
    set xtics high > 1.2 ? 1 : 0.5
    set object 1 rectangle from rho * low, graph 0 to low, graph 1 behind fc rgb layer_tint fs solid noborder
    set object 2 rectangle from high, graph 0 to rho * high, graph 1 behind fc rgb layer_tint fs solid noborder
    set object 3 rectangle from value(axis.'_obstacle_low'), graph 0 to value(axis.'_obstacle_high'), graph 1 \
      behind fc rgb '#DDDDDD' fs solid noborder
    if (i == 1) { eval legend(0.7, 2) } else { unset key }
    plot for [part = 0:1] 'profile_'.axis.'.csv' using 'position':(column('in_layer') == part ? column('re') : NaN) \
      with lines lw 1.2 lc rgb (part ? red : blue) title part ? 'Re v in the layer' : 'Re u in Ω'
  }
  unset object 1; unset object 2; unset object 3
  unset multiplot
}
unset output
