set title sprintf('Far field, k = %g', k)
set xlabel 'direction (degrees)'; set ylabel 'modulus of the far field'
set xrange [0:360]; set xtics 45
set yrange [0:1.05 * top]
set grid lt 1 lw 0.6 lc rgb '#DDDDDD'
set key outside right top
array colour[3] = [blue, red, green]
do for [format in formats] {
  eval figure(format, 7, 3.6)
  plot for [i = 1:waves] 'far_field_pattern.csv' using 1:i + 1 with lines lw 1.3 lc rgb colour[i] title columnhead(i + 1)
}
unset output
