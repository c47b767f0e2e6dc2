pick(layer, ratio, at, value) = strcol('layer') eq layer && column('x') == at && \
    abs(column('sigma0') / k - ratio) < 1 ? column(value) : NaN
set xrange [0:pi]; set xtics ('0' 0, 'π/4' pi / 4, 'π/2' pi / 2, '3π/4' 3 * pi / 4, 'π' pi)
set yrange [0:*]
set xlabel 'y'; set ylabel '|U − U_p|'
do for [format in formats] {
  eval figure(format, 9, 3.9)
  set multiplot
  do for [i = 1:2] {
    at = L * i / 2.0
    eval panel(0.5 * i - 0.42, 0.5 * i - 0.02, 0.29, 0.91)
    set title sprintf('(%s) x = %s,  k = %g,  d = %g', word('a b', i), word('L/2 L', i), k, d)
    if (i == 1) { eval legend(0.5, 2) } else { unset key }
    plot 'errors.csv' using 'y':(pick('pmlinf', 10, at, 'bound_low')):(pick('pmlinf', 10, at, 'bound_high')) \
        with filledcurves fc rgb '#D9F0E9' title 'bounds for PML_∞', \
      for [layer in 'pml2 pmlinf'] for [j = 1:2] 'errors.csv' using 'y':(pick(layer, 10**j, at, 'pointwise')) \
        with lines lw 1.4 dt j lc rgb layer_colour(layer) title sprintf('%s, σ_0/k = %d', layer_title(layer), 10**j)
  }
  unset multiplot
}
unset output
