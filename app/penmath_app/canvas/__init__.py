"""The page on screen: pen events, tools and painting."""
