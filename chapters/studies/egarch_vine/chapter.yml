hours: 2.5
needs: [5, 10, 11]
