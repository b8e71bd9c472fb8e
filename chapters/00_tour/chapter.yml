part: Start here
hours: 0.33
teaches: [load, datasets, use_style, explore]
misconception: VaR is the worst possible loss.
reply: It is the best of the bad days. Point at the size of the exceptions.
