"""Reading a result: the headline, the embeddings, the chart panes, what-if, and their exports."""
