"""What a certificate shows of the constraints as the user wrote them."""
