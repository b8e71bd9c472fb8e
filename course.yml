# Your edition of the book. Remove the # from a line to use it; docs/publishing.md explains each.

# title: "Market Risk with Python"
# author: "Your name"
# logo: my-logo.png
# chapters: [0, 1, 3, 8, 11, tarch_gev]
# solutions: false

# Where you published the book. Feedback on assignments then links to its sections.
# address: https://YOUR-ACCOUNT.github.io/YOUR-REPOSITORY

# Launch buttons need the address of your public copy of this repository.
# repository: https://github.com/YOUR-ACCOUNT/YOUR-REPOSITORY
# branch: main
# student_branch: lessons
# binder: true
# colab: true
# jupyterhub: https://hub.example.org
