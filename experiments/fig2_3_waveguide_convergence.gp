pick(layer, d, value) = strcol('layer') eq layer && strcol('d') eq d ? column(value) : NaN
n = words(thicknesses)
eval error_axis
set yrange [1e-15:10]; set ytics 1e-14, 100
set xlabel 'degree N in the layer'; set ylabel 'largest error in Ω'
do for [format in formats] {
  eval figure(format, n > 1 ? 4.5 * n : 7, 4.3)
  set multiplot
  do for [i = 1:n] {
    d = word(thicknesses, i)
    eval panel((i - 0.82) / n, (i - 0.04) / n, 0.27, 0.92)
    set title sprintf('(%s) d = %s,  k = %g', 'abcdef'[i:i], d, k)
    if (i == 1) { eval legend(0.5, 2) } else { unset key }
    plot for [layer in 'pal pal_as_printed pml1 pmlinf'] 'errors.csv' using 'N':(pick(layer, d, 'pointwise')) \
        with linespoints lc rgb layer_colour(layer) pt layer_point(layer) ps (layer eq 'pml1' ? 1.1 : 0.8) title layer_title(layer), \
      'errors.csv' using 'N':(pick('pml1', d, 'theorem_high')) with lines dt 2 lc rgb 'black' title 'Theorem 1, PML_1', \
      for [side in 'low high'] 'errors.csv' using 'N':(pick('pmlinf', d, 'theorem_'.side)) \
        with lines dt 3 lc rgb 'black' title side eq 'low' ? 'Theorem 1, bounds for PML_∞' : ''
  }
  unset multiplot
}
unset output
