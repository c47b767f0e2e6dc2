pick(layer, k, value) = strcol('layer') eq layer && strcol('k') eq k ? column(value) : NaN
n = words(wavenumbers); rows = (n + 2) / 3
height = 2.9 * rows + 0.6
eval error_axis
set yrange [1e-15:100]; set ytics 1e-15, 1000
set xlabel 'degree N in the layer'; set ylabel 'error in Ω'
do for [format in formats] {
  eval figure(format, 10, height)
  set multiplot
  do for [i = 0:n - 1] {
    k = word(wavenumbers, i + 1)
    top = 1 - (0.35 + 2.9 * (i / 3)) / height
    eval panel(i % 3 / 3.0 + 0.075, i % 3 / 3.0 + 0.32, top - 2.0 / height, top)
    set title sprintf('(%s) k = %s', 'abcdefghijkl'[i + 1:i + 1], k) offset 0, -0.4
    if (i == 0) { eval legend(0.5, 3) } else { unset key }
    plot for [layer in 'pal pml1 pmlinf'] 'errors.csv' using 'N':(pick(layer, k, 'modal')) with linespoints \
        lc rgb layer_colour(layer) pt layer_point(layer) ps 0.7 title layer_title(layer).', modal', \
      for [layer in 'pal pml1 pmlinf'] 'errors.csv' using 'N':(pick(layer, k, 'pointwise')) with lines dt 2 \
        lc rgb layer_colour(layer) title layer_title(layer).', pointwise'
  }
  unset multiplot
}
unset output
