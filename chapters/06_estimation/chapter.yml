part: Volatility
hours: 3
needs: [3, 4, 5]
skill: judge a fit
question: How are the parameters found, and how sure are they?
teaches: [Posterior, VolatilityFit.std_errors, VolatilityFit.to_workbook, VolatilityModel.sample]
misconception: An optimiser that reports success has found the answer.
reply: Show the ridge for one calm year.
