set datafile missing 'none' # so that a NaN breaks the line
array colour[3] = [blue, red, green]
digits = 3 + ceil(log10(high / (high - low)))
set xrange [low:high]
set format x sprintf('%%.%dg', digits > 6 ? digits : 6)
if (digits > 6) { set xtics rotate by 30 right }
set xlabel variable
set ylabel measure
set offsets 0, 0, graph 0.03, 0
set grid lt 1 lw 0.6 lc rgb '#DDDDDD'
set key above horizontal Left reverse
mark = points > 60 ? 0 : 0.5
do for [format in formats] {
  eval figure(format, 7, 4.2)
  plot for [i = 1:curves] 'spectrum_curves.csv' skip 1 using 1:(column(i + 2)) \
      with linespoints lw 1.3 dt dash[i] pt (mark > 0 ? 7 : -1) ps mark lc rgb colour[tint[i]] title curve_title[i], \
    for [i = 1:(missed ? curves : 0)] '' skip 1 using 1:($2 > 0 ? column(i + 2) : NaN) \
      with points pt 2 lc rgb 'black' title (i == 1 ? 'misses the tolerance' : '')
}
unset output
