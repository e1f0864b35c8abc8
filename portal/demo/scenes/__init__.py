"""Each module has `beats(step)`: what its people do, and when. See docs/demo.md."""
