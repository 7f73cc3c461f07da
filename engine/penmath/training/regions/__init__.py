"""Training the page model: synthetic pages, labelled notes, and the network."""
