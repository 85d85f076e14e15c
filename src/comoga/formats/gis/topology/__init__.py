"""The steps that turn drawn features into a network. `joining` takes them in order."""
