hours: 1.5
needs: [1, 8]
