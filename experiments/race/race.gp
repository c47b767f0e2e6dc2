# One track: tuned, off by a factor 2, and untuned. Several: each of them tuned.
one = words(tracks) == 1
panels = one ? 3 : words(tracks); across = panels > 4 ? 4 : panels
rows = (panels + across - 1) / across; count = words(layers); key_rows = (count + 2 * across - 1) / (2 * across)
width = 3 * across + 0.3; height = 3.1 * rows + 0.2 * key_rows + 0.1
pick(track, layer, value) = strcol('track') eq track && strcol('layer') eq layer ? column(value) : NaN
own(e) = e > built_in && e <= tuned
dashes(e) = word(layers, e) eq 'floor' ? 3 : 1 + own(e)
eval error_axis
set xrange [2:26]; set xtics 4, 4; set yrange [1e-16:10]; set ytics 1e-16, 1e4
set xlabel 'unknowns along a ray'
do for [format in formats] {
  eval figure(format, width, height)
  set multiplot
  do for [i = 0:panels - 1] {
    track = word(tracks, one ? 1 : i + 1)
    value = word('pointwise off_by_2 untuned', one ? i + 1 : 1)
    top = 1 - (0.4 + 3.1 * (i / across)) / height; left = (0.85 + 3 * (i % across)) / width
    eval panel(left, left + 2.3 / width, top - 2.1 / height, top)
    set title track.(one ? ': '.word('tuned "a factor 2 off" untuned', i + 1) : '') noenhanced offset 0, -0.4
    set ylabel i % across ? '' : 'pointwise error'
    if (i == 0) { eval legend(0.5, key_rows); set key noenhanced } else { unset key }
    shown = value eq 'pointwise' ? count : value eq 'untuned' ? count - 1 : tuned
    plot for [e = 1:shown] 'race.csv' using 'unknowns':(pick(track, word(layers, e), value)) \
      with linespoints lc rgb layer_colour(word(layers, e)) lw 1.2 dt dashes(e) ps 0.8 \
      pt (own(e) ? 4 + 2 * ((e - built_in - 1) % 6) : layer_point(word(layers, e))) title word(layers, e)
  }
  unset multiplot
}
unset output
