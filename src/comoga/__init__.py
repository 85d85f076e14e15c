"""comoga"""
