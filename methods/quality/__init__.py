"""Quality control: precision, control samples, control charts and specifications."""
