"""Models, icons and sample ink."""
