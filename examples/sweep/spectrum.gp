set terminal pngcairo size 1100,560 font 'DejaVu Sans,13' linewidth 1.6
set datafile separator comma
set datafile missing NaN
set tics nomirror out scale 0.6
set grid lc rgb '#DDDDDD' dt 1
set xlabel 'wavenumber k'
set ylabel 'scattering cross-section of wave 0'
plot 'spectrum.csv' using 'k':(column('wave') == 0 ? column('scattering') : NaN) \
  with linespoints pt 7 ps 0.7 lc rgb '#0072B2' notitle
