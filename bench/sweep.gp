# Draws from the data beside it. Run: gnuplot sweep.gp
load 'style.gp'
name = 'sweep'; format = 'png'
eval figure(format, 6, 4.6)
eval error_axis
set logscale x; set format x '10^{%T}'; unset mxtics
set xrange [1e-13:1e-2]; set yrange [1e-15:1e-1]; set xtics 1e-12, 100; set ytics 1e-14, 100
set xlabel 'error estimate'; set ylabel 'true error'
set key left top Left reverse
group(row) = strcol('kind') ne 'body' ? strcol('kind') : \
  strcol('shape') eq 'polygon' || strcol('shape') eq 'medium' ? strcol('shape') : 'smooth'
sharp(wanted) = column('reference_error') < column('estimate') && wanted eq group(0) ? column('error') : NaN
plot 3 * x lc rgb 'black' title 'three times the estimate', x dt 2 lc rgb grey title 'the estimate', \
  'sweep.csv' using 'estimate':(sharp('smooth')) pt 7 ps 0.5 lc rgb blue title 'smooth obstacles', \
  '' using 'estimate':(sharp('polygon')) pt 4 ps 0.6 lc rgb red title 'polygons', \
  '' using 'estimate':(sharp('medium')) pt 9 ps 0.7 lc rgb green title 'media', \
  '' using 'estimate':(sharp('scene')) pt 6 ps 0.6 lc rgb '#E69F00' title 'scenes of smooth bodies', \
  '' using 'estimate':(sharp('corners')) pt 2 ps 0.6 lc rgb '#CC79A7' title 'scenes with corners, self-checked'
unset output
