part: Going further
hours: 3
needs: [3, 8, 10]
optional: true
skill: choose the weights
question: Which holding carries the risk, and which weights lower it?
teaches: [Covariance, CovarianceFit, least_risk]
misconception: Optimised weights must beat equal weights.
reply: Hold both for the following year.
