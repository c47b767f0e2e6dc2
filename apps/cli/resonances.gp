set title count ? sprintf('%d resonance%s in the window, numbered as their modes', count, count > 1 ? 's' : '') : 'The window holds no resonance'
set xlabel variable eq 'k' ? 'Re k' : variable . ' of Re k'
set ylabel 'Im k'
set xrange [from - (to - from) / 25:to + (to - from) / 25]; set yrange [-1.08 * damping:0.12 * damping]
set object 1 rectangle from from, -damping to to, 0 fc rgb domain_tint fs solid border lc rgb grey lw 0.6 behind
unset key
do for [format in formats] {
  eval figure(format, 7, 4.2)
  if (count) {
    plot $places using 1:2 with points pt 7 ps 0.8 lc rgb red, \
        $places using 1:2:(count > 100 ? '' : strcol(3)) with labels offset 0, 0.7 font ',7'
  } else {
    plot NaN
  }
}
unset output
