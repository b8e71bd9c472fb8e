hours: 2
needs: [4, 5, 6]
