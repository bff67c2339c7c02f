"""Reading, converting and transforming operators; recurrences; named equations."""
