n = words(parts)
eval diverging
set xrange [x0 - dx / 2:x0 + (columns - 0.5) * dx]
set yrange [y0 - dy / 2:y0 + (rows - 0.5) * dy]
set xlabel 'x'; set ylabel 'y'
unset key
if (!guide) { set size ratio -1 }
aspect = 1.0 * rows * dy / (columns * dx)
height = guide || aspect > 0.999 ? 4.6 : 0.966 + 3.634 * aspect
do for [format in formats] {
  eval figure(format, 5.6 * n, height)
  set multiplot
  do for [i = 1:n] {
    eval panel((i - 0.85) / n, (i - 0.2) / n, 0.552 / height, 1 - 0.414 / height)
    set title sprintf('Re of the %s field, k = %g%s', word(parts, i), k, n > 1 ? ', wave 0' : '')
    set cbrange [-limit[i]:limit[i]]
    plot 'field_'.word(parts, i).'.csv' nonuniform matrix with image, \
      for [j = 1:(obstacle eq 'solid')] 'field_obstacle.csv' using 'x':'y' with filledcurves closed fc rgb obstacle_colour, \
      for [j = 1:(obstacle ne 'none')] 'field_obstacle.csv' using 'x':'y' with lines lc rgb 'black'
  }
  unset multiplot
}
unset output
