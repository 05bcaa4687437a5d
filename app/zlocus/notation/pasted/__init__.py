"""Models as other tools print them and as papers set them. Text is read, never run."""
