part: Portfolios
hours: 3
needs: [4, 7, 8, 9]
skill: join many assets
question: What is the risk of a portfolio of many assets?
teaches: [Vine, VineFit, plot_vine, Portfolio, PortfolioFit, TwoTailedFit]
misconception: The model with the lowest VaR is the best.
reply: A forecast does not change the portfolio. Backtest it.
