"""The method's core: loading -> measurement -> certainty, caveats and evidence -> a stage -> a whole visit."""
