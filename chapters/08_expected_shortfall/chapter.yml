part: Tails
hours: 3
needs: [1, 3, 4, 5, 7]
skill: average the tail
question: How bad is it beyond the VaR?
teaches: [Scenarios, monte_carlo_risk, SimulatedRisk, bootstrap_risk, compare_es, ESComparison, VolatilityFit.expected_shortfall,
  HistoricalFit.expected_shortfall, NormalFit.expected_shortfall, FilteredFit.expected_shortfall, Distribution.expected_shortfall]
misconception: Exceptions inside the estimation window test a model.
reply: Even for normal data, the two rates differ.
