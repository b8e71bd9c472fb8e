part: Volatility
hours: 2.5
needs: [3]
skill: tell falls from rises
question: Does a fall raise volatility more than a rise?
teaches: [GJR, TGARCH, EGARCH, compare, likelihood_ratio, sign_bias, SignBias, VolatilityFit.news_impact]
misconception: Gamma means the same in every model and program.
reply: Its sign flips between GJR and EGARCH. Draw the news impact curve.
