"""Other people's methods, which VerFair is compared with."""
