# The genre of each top folder of the Songs archive. No genres were published with the dataset:
# these are model-labelled, from the folders' names alone.
Afrobeat:
  - "Femi_Kuti"
Balkan and Greek:
  - "Kocani Orkester"
  - "Papakonstantinou"
  - "Xatzidakis"
  - "greek"
  - "more greek"
Classical:
  - "Alirio Diaz"
  - "Bach - Walcha"
  - "Bach"
  - "Bela_Bartok"
  - "Bernstein_conducts_Stravinsky"
  - "Classic"
  - "GUITARE+"
  - "Olivier Chassain"
Electronica:
  - "Asian_Dub_Foundation"
  - "Autechre"
  - "Bjork"
  - "Cabaret_Voltaire"
  - "Vangelis"
  - "aphex_twin"
Fado:
  - "Fado"
Flamenco:
  - "Jose' Merce'"
  - "Nina Pastori"
  - "Tomatito"
Jazz:
  - "Billie Holiday CD1"
  - "charles_mingus"
  - "john_coltrane"
Latin:
  - "Bebel_Gilberto"
  - "Carlinhos_Brown"
  - "Manu_Chao"
  - "Songs"
Rock:
  - "Abba"
  - "Alan_Parsons_Project"
  - "Aviador_Dro"
  - "Genesis"
  - "John Frusciante"
  - "Santana"
Samba:
  - "Elton Medeiros, Nelson Sargento & Galo Preto"
  - "Paulinho da Viola & Elton Medeiros"
  - "Teresa Cristina"
