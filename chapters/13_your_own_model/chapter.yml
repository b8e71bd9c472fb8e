part: Going further
hours: 2.5
needs: [3, 4, 5, 6, 11]
optional: true
skill: write a new rule
question: How do you write a new model, and know that it did not win by luck?
teaches: [APARCH, IGARCH, CustomVariance]
misconception: The best of many models is as good as its score.
reply: Pick a winner on the early years, and score it on the later ones.
