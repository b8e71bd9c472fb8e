hours: 1.5
needs: [3, 4, 6]
teaches: [Record]
