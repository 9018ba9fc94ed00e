"""Does mortality slow down at old ages, and could these data tell?"""
