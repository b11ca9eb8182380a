"""From a file that another program wrote to part of an instance, with a note for every choice made."""
