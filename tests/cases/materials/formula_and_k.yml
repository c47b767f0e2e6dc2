REFERENCES: "Made-up “values”."
DATA:
  - type: formula 5
    wavelength_range: 0.4 1
    coefficients: 1.4 0.1 1
  - type: tabulated k
    data: |
        0.5 0
        1.5 0.01
CONDITIONS:
    temperature: 293
