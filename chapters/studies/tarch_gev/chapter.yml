hours: 2
needs: [2, 3, 4, 7]
