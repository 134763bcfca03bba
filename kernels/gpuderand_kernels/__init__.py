"""Device code for gpuderand: plain Python steps that compile for the CPU and for CUDA.

Nothing here is public API, and nothing here imports ``gpuderand``.
"""
