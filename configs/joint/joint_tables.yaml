description: The probability that both columns are in their top 0.2%, in samples from large real tables.
# It needs the data extra. calibration/cases.py has the tables of the tuning, and none of these.
models:
  - {name: population, dataset: ggplot2/diamonds, columns: [carat, price], label: Diamonds}
  - {name: population, dataset: nycflights13/flights, columns: [dep_delay, arr_delay], label: Flight delays}
  - {name: population, dataset: nycflights13/weather, columns: [temp, dewp], label: Weather}
  - {name: population, dataset: fpp2/elecdemand, columns: [Demand, Temperature], label: Electricity}
  - {name: population, dataset: survival/flchain, columns: [kappa, lambda], label: Light chains}
  - {name: population, dataset: sampleSelection/RandHIE, columns: [outpdol, drugdol], label: Medical costs}
  - {name: population, dataset: wooldridge/k401ksubs, columns: [inc, nettfa], label: Wealth}
  - {name: population, dataset: openintro/loans_full_schema, columns: [annual_income, total_credit_limit], label: Credit}
  - {name: population, dataset: plyr/baseball, columns: [r, rbi], label: Baseball}
  - {name: population, dataset: ggplot2movies/movies, columns: [budget, votes], label: Films}
  - {name: population, dataset: modeldata/deliveries, columns: [time_to_delivery, distance], label: Deliveries}
  - {name: population, dataset: dplyr/storms, columns: [wind, pressure], lower: pressure, label: Hurricanes}
n: [300, 1000, 3000]
replicates: 200
seed: 1
estimators: [ring_agg, auto, neural, ensemble]
metrics:
  - {name: joint, p: [[0.002, 0.002], [0.002, 0.02]]}
