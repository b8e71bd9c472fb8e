part: Volatility
hours: 2.5
needs: [1, 2]
skill: forecast volatility
question: How do we forecast volatility?
teaches: [GARCH, EWMA, VolatilityModel, VolatilityFit, Summary, AgeWeightedFit]
misconception: Ten-day risk is always the root of ten times one day's.
reply: Use the slider on a calm evening and in a panic.
