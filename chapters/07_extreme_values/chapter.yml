part: Tails
hours: 3
needs: [1, 2, 3, 4, 5, 6]
skill: size a rare loss
question: How rare is a loss larger than any seen so far?
teaches: [GEV, GEVFit, GPD, GPDFit, hill, HillEstimate, plot_mean_excess, plot_shape_stability, plot_hill]
misconception: The n in the VaR formula counts the blocks.
reply: Count the exceptions of both versions.
