"""IPA, lexicons, letter-to-sound rules and phone n-grams."""
