columns = words(thicknesses); each = words(degrees); rows = words(wavenumbers) * each
across(i) = int(i) % columns; down(i) = int(i) / columns
cell(label, value) = value == value ? sprintf('%s %.2e', label, value) : ''
eval sequential
set cbrange [-14:9]; unset colorbox; unset key
set xrange [-0.5:columns - 0.5]; set x2range [-0.5:columns - 0.5]; set yrange [rows - 0.5:-0.5]
unset xtics; set x2tics () scale 0; set ytics () scale 0
set for [i = 1:columns] x2tics add ('d = '.word(thicknesses, i) i - 1)
set for [i = 0:rows - 1] ytics add ('k = '.word(wavenumbers, i / each + 1).(each > 1 ? ', N = '.word(degrees, i % each + 1) : '') i)
set title sprintf('Error of the PAL on the soft disk, N = %s (darker is larger)', degrees)
do for [format in formats] {
  eval figure(format, 1.6 * (columns > 3 ? columns : 3) + 1, 0.68 * rows + 1)
  plot 'errors.csv' skip 1 using (across($0)):(down($0)):(0.5):(0.5):(log10($4)) with boxxyerror \
      fs solid border lc rgb 'white' lc palette, \
    '' skip 1 using (across($0) + 0.43):(down($0) - 0.27):(cell('paper', $6)) with labels right, \
    '' skip 1 using (across($0) + 0.43):(down($0)):(cell('modal', $4)) with labels right font 'DejaVu Sans Bold', \
    '' skip 1 using (across($0) + 0.43):(down($0) + 0.27):(cell('pointwise', $5)) with labels right
}
unset output
